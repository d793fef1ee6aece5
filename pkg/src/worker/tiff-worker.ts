import { decodeBitmap } from '../codecs/bitmap.js'
import { serve } from './serve.js'
import { TiffImages } from './tiff-images.js'

serve(new TiffImages(decodeBitmap))
