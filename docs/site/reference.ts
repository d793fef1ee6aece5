// The API reference, which TypeDoc makes from the declarations that the package ships.

import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { Application, Converter, JSX, ReflectionKind, TSConfigReader } from 'typedoc'

/** The declaration file of each of the package's entries, by the name that users import. */
function entries(root: string): Map<string, string> {
  const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const typed = Object.entries<{ types?: string }>(exports).filter(([, { types }]) => types)
  return new Map(typed.map(([path, { types = '' }]) => [join(root, types), join(name, path)]))
}

/** The reference's pages hold TypeDoc's own scripts, and Lunr for their search. */
function licences(): string {
  const { resolve } = createRequire(import.meta.url)
  const licence = (name: string): string =>
    readFileSync(join(resolve(`${name}/package.json`), '../LICENSE'), 'utf8')
  return ['typedoc', 'lunr'].map((name) => `# ${name}\n\n${licence(name)}`).join('\n')
}

export async function buildReference(root: string, out: string): Promise<void> {
  const names = entries(root)
  const app = await Application.bootstrap(
    {
      name: 'mapmend API reference',
      entryPoints: [...names.keys()],
      tsconfig: join(import.meta.dirname, 'tsconfig.reference.json'),
      readme: join(import.meta.dirname, 'reference.md'),
      excludeExternals: true,
      excludePrivate: true,
      excludeProtected: true,
      disableSources: true,
      skipErrorChecking: true,
      hideGenerator: true,
      favicon: join(root, 'www/src/icon.svg'),
      includeHierarchySummary: false,
      logLevel: 'Warn',
    },
    [new TSConfigReader()],
  )
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, (context) => {
    for (const module of context.project.getChildrenByKind(ReflectionKind.Module)) {
      const file = context.project.getSymbolIdFromReflection(module)?.fileName ?? ''
      module.name = names.get(file) ?? module.name
    }
  })
  app.renderer.hooks.on('sidebar.begin', (page) =>
    JSX.createElement('a', { href: page.relativeURL('../index.html') }, 'Back to the manual'),
  )
  const project = await app.convert()
  if (project) await app.generateDocs(project, out)
  if (!project || app.logger.hasErrors()) throw new Error('The API reference could not be made.')
  writeFileSync(join(out, 'licences.md'), licences())
}
