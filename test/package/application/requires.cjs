const work = require('./work.cjs');

const [partfile, kit, dataset] = [require('partfile'), require('partfile/kit'), require('partfile/dataset')];
work({ partfile, kit, dataset }, process.argv[2]);
