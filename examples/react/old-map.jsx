import * as L from 'leaflet'
import 'leaflet/dist/leaflet.css'
import { load } from 'mapmend'
import { correctedLayer } from 'mapmend/leaflet'
import { useEffect, useRef } from 'react'

// One instance serves all components.
let loading

export function OldMap({ src, onError }) {
  const container = useRef(null)
  useEffect(() => {
    const map = L.map(container.current)
    const unmounting = new AbortController()
    const { signal } = unmounting
    loading ??= load()
    loading
      .then((mm) => correctedLayer(mm, src, { signal }))
      .then((layer) => {
        signal.addEventListener('abort', () => layer.dispose())
        map.fitBounds(layer.getBounds()).addLayer(layer)
      })
      .catch((error) => signal.aborted || onError(error))
    return () => {
      unmounting.abort()
      map.remove()
    }
  }, [src, onError])
  return <div id="map" ref={container} style={{ height: '90vh' }} />
}
