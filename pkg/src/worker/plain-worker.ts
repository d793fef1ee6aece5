import { plainEngine } from './plain-engine.js'
import { serve } from './serve.js'

serve(plainEngine())
