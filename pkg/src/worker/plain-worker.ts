import { engine } from './plain-engine.js'
import { serve } from './serve.js'

serve(engine())
