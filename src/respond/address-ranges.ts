import ipaddr from 'ipaddr.js'

/** `ranges` holds CIDR ranges and single addresses. */
export function inRanges(address: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(address)) return false
  const client = ipaddr.process(address)
  return ranges.some((range) => {
    const single = () => ipaddr.process(range)
    const [network, bits] = range.includes('/')
      ? ipaddr.parseCIDR(range)
      : [single(), single().toByteArray().length * 8]
    return network.kind() === client.kind() && client.match(network, bits)
  })
}
