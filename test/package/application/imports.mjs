import * as partfile from 'partfile';
import * as dataset from 'partfile/dataset';
import * as kit from 'partfile/kit';
import work from './work.cjs';

work({ partfile, kit, dataset }, process.argv[2]);
