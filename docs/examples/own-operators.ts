// An action and a lazy transformation of your own, for datasets of sales and no others.
import { parallelize, type Dataset } from 'partfile/dataset';

interface Sale {
  item: string;
  cents: number;
}

function totalSales(sales: Dataset<Sale>): Promise<number> {
  return sales.map((sale) => sale.cents).sum();
}

function discount(sales: Dataset<Sale>, percent: number): Dataset<Sale> {
  return sales.map((sale) => ({ ...sale, cents: Math.round((sale.cents * (100 - percent)) / 100) }));
}

const sales = parallelize([
  { item: 'tea', cents: 450 },
  { item: 'rice', cents: 1200 },
  { item: 'salt', cents: 350 },
]);

console.log('full price:', await sales.apply(totalSales));
console.log('10% off:', await sales.apply(discount, 10).apply(totalSales));
