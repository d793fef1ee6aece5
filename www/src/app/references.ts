// Keeps the reference pane's layers in step with the project's references.

import type { Fit, Mapmend } from 'mapmend'
import { CorrectedLayer } from 'mapmend/openlayers'
import { boundingExtent, type Extent } from 'ol/extent.js'
import type Layer from 'ol/layer/Layer.js'
import TileLayer from 'ol/layer/Tile.js'
import VectorImageLayer from 'ol/layer/VectorImage.js'
import VectorSource from 'ol/source/Vector.js'
import XYZ from 'ol/source/XYZ.js'
import { MERCATOR } from '../geo/systems.ts'
import { cachedLayer } from '../panes/cached-layer.ts'
import { readTransformed, Z } from '../panes/pane.ts'
import type { Reference } from '../state/project.ts'
import { h } from '../ui/dom.ts'
import { maxZoomOf, showBaseMaps } from './base-maps.ts'
import type { AppContext } from './context.ts'

interface ReferenceLayer {
  layer: Layer
  extent?: Extent
  close?(): void
}

const INK = '#1d4e89'

export function crsOf(reference: Reference): string | undefined {
  if (reference.kind === 'tiles') return MERCATOR
  return reference.kind === 'image' ? reference.control.crs : reference.crs
}

export function fitOf(
  mm: Mapmend,
  { control, options }: Extract<Reference, { kind: 'image' }>,
): Promise<Fit> {
  // Some formats name no method. Four points or fewer are then the corners of a geotransform.
  const isWarped = control.points.length > 4
  return mm.fit(
    control,
    options ?? (isWarped ? { method: 'tps' } : { method: 'affine', plane: 'control' }),
  )
}

export function showReferences(app: AppContext): void {
  const { store, referencePane: pane, messages } = app
  const layers = new Map<string, Promise<ReferenceLayer | undefined>>()
  showBaseMaps(app)

  const update = (): void => {
    const shown = store.project.references.filter((it) => !it.hidden && !crsOf(it) === !pane.crs)
    for (const [id, loading] of layers) {
      if (shown.some((reference) => reference.id === id)) continue
      layers.delete(id)
      pane.referenceExtents.delete(id)
      void loading.then((it) => {
        if (!it) return
        it.layer.set('loading', false)
        pane.map.removeLayer(it.layer)
        it.layer.dispose()
        it.close?.()
      })
    }
    for (const reference of shown)
      if (!layers.has(reference.id)) layers.set(reference.id, add(reference))
    const names = shown.map(({ name }) => name).join(', ')
    const bare = pane.crs ? 'The built-in map' : 'On a plain plane'
    pane.setCaption(names ? `Reference: ${names}` : bare)
  }

  const add = async (reference: Reference): Promise<ReferenceLayer | undefined> => {
    try {
      const it = await make(app, reference)
      if (it.layer instanceof CorrectedLayer) pane.addPicture(it.layer)
      else pane.map.addLayer(it.layer)
      if (it.extent && layers.has(reference.id)) {
        pane.referenceExtents.set(reference.id, it.extent)
        if (!store.sheet?.control.points.length) void pane.showAll()
      }
      return it
    } catch (error) {
      messages.fail('reference', error, `${reference.name} cannot be shown.`)
    }
  }

  store.watch(() => [store.project.references, pane.crs], update)
}

async function make(
  { mm, referencePane, messages }: AppContext,
  reference: Reference,
): Promise<ReferenceLayer> {
  if (reference.kind === 'tiles') {
    // OpenLayers takes attributions as markup.
    const { attribution, link } = reference
    const credit = link
      ? h('a', { href: link, target: '_blank' }, attribution)
      : h('span', {}, attribution)
    const attributions = credit.outerHTML
    const source = new XYZ({
      url: reference.url,
      attributions,
      maxZoom: maxZoomOf(reference.url),
      crossOrigin: crossOriginIsolated ? 'anonymous' : undefined,
    })
    source.on('tileloaderror', () =>
      messages.say(
        'tiles',
        `Some tiles of ${reference.name} did not load. Check the address and the connection, or zoom out.`,
        'warning',
      ),
    )
    return { layer: new TileLayer({ source, zIndex: Z.base + 1 }) }
  }
  if (reference.kind === 'geojson') {
    const features = await readTransformed(reference.geojson, (at) =>
      referencePane.toPaneFrom(reference.crs, at),
    )
    const source = new VectorSource({ features, wrapX: reference.crs !== undefined })
    const style = {
      'stroke-color': INK,
      'stroke-width': 1,
      'circle-radius': 3,
      'circle-fill-color': INK,
    }
    const layer = new VectorImageLayer({
      className: `reference-${reference.id}`,
      source,
      style,
      zIndex: Z.outline,
      opacity: 0.75,
      properties: { snap: true },
    })
    return { layer: cachedLayer(layer), extent: source.getExtent() ?? undefined }
  }
  const { source, control } = reference
  const [scan, fit] = await Promise.all([mm.openScan(source), fitOf(mm, reference)])
  const content = { scan, fit, crs: control.crs ? MERCATOR : null }
  const corners = await referencePane.toPaneFrom(
    control.crs,
    control.points.map(({ map }) => map),
  )
  return {
    layer: new CorrectedLayer({ content, zIndex: Z.reference }),
    extent: boundingExtent(corners),
    close() {
      scan.dispose()
      fit.dispose()
    },
  }
}
