import { decodeBitmap } from '../codecs/bitmap.js'
import { Images } from './images.js'
import { serve } from './serve.js'

serve(new Images(decodeBitmap))
