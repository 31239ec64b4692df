// Unpacks a package with the pacote that npm itself uses. The argument is the path of npm's script.
const { createRequire } = require('node:module')
const readline = require('node:readline')

const pacote = createRequire(process.argv[2])('pacote')

async function main () {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [, archive, folder] = line.split('\t')
    try {
      await pacote.extract(`file:${archive}`, folder, { cache: `${process.env.HOME}/npm`, offline: true })
      console.log('ok')
    } catch (error) {
      // Writes may still be under way, and must not land in the next archive's folder.
      await new Promise(resolve => setTimeout(resolve, 20))
      console.log(JSON.stringify(String(error)))
    }
  }
}

main()
