export const products = [
  { sku: 'kettle', name: 'Gooseneck kettle', cents: 6400, grams: 900, stock: 12 },
  { sku: 'grinder', name: 'Hand grinder', cents: 8900, grams: 650, stock: 0 },
  { sku: 'filters', name: 'Paper filters', cents: 700, grams: 120, stock: 2 },
]

const orders = [
  {
    id: 1042,
    customer: { id: 7, address: { city: 'Lisbon', country: 'PT' } },
    items: [
      { sku: 'kettle', quantity: 1 },
      { sku: 'filters', quantity: 2 },
    ],
    currency: 'EUR',
  },
]

export const findOrder = (id) => orders.find((order) => order.id === id)

export const findProduct = (sku) => products.find((product) => product.sku === sku)
