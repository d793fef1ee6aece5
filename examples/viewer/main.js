import 'mapmend/viewer'
