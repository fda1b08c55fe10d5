import { findProduct } from './store.js'

const PARCEL_LIMIT = 2000

function weigh(items) {
  return items.reduce((sum, item) => sum + findProduct(item.sku).grams * item.quantity, 0)
}

/** What the warehouse prints and sticks on the box. */
export function shippingLabel(order, carrier) {
  const grams = weigh(order.items)
  const service = grams > PARCEL_LIMIT ? 'freight' : 'parcel'
  const city = order.customer.adress.city

  return {
    reference: `${carrier}-${order.id}`,
    service,
    city,
  }
}
