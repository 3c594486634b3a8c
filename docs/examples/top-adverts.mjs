// From a click log, the top three adverts of each province, saved by province.
import { writeFileSync } from 'node:fs';
import { TextOutputFormat } from 'partfile';
import { textFile } from 'partfile/dataset';

// A line is a time, a province, a city, a user and an advert.
const advertsClicked = { Hebei: [7, 7, 7, 2, 2, 5, 9, 9, 9, 9], Hunan: [5, 2, 5] };
const log = Object.entries(advertsClicked).flatMap(([province, adverts]) =>
  adverts.map((advert, user) => `1785196800000 ${province} city-1 user-${user} advert-${advert}\n`),
);
writeFileSync('clicks.log', log.join(''));

const mostClickedFirst = ([advertA, clicksA], [advertB, clicksB]) => clicksB - clicksA || (advertA < advertB ? -1 : 1);

const { files } = await textFile('clicks.log')
  .map((line) => {
    const [, province, , , advert] = line.split(' ');
    return [[province, advert], 1];
  })
  .reduceByKey((a, b) => a + b)
  .map(([[province, advert], clicks]) => [province, [advert, clicks]])
  .groupByKey()
  .mapValues((adverts) => adverts.sort(mostClickedFirst).slice(0, 3))
  .flatMap(([province, top]) => top.map(([advert, clicks]) => [null, `${province}\t${advert}\t${clicks}`]))
  .saveAsHadoopFile('top-adverts', new TextOutputFormat({ path: '{1}/{part}' }), { mode: 'overwrite' });

for (const { path } of files) console.log(path, await textFile(`top-adverts/${path}`).collect());
