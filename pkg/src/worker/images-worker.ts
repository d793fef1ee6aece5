import { Images } from './images.js'
import { serve } from './serve.js'

serve(new Images())
