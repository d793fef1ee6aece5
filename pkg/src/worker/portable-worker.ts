import { decodePortably } from '../codecs/portable.js'
import { serve } from './serve.js'
import { TiffImages } from './tiff-images.js'

serve(new TiffImages(decodePortably))
