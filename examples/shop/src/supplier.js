const downloadPriceList = async () => `{
  "kettle": 4100,
  "grinder": 5650,
  "filters": 310,
}`

export async function importPrices() {
  const text = await downloadPriceList()
  const prices = JSON.parse(text)
  return { imported: Object.keys(prices).length }
}
