import { serve } from './serve.js'
import { engine } from './tools-engine.js'

serve(engine())
