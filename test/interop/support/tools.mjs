// Fetches the real tools that the interop tests and the benchmarks compare with. Whatever is missing is an error.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'partfile-tools');

export const HADOOP_VERSION = '3.4.3';
export const HADOOP = [
  `org.apache.hadoop:hadoop-client-api:${HADOOP_VERSION}`,
  `org.apache.hadoop:hadoop-client-runtime:${HADOOP_VERSION}`,
  'at.yawk.lz4:lz4-java:1.10.4',
];
export const PYSPARK = 'pyspark==4.1.4';
export const DUCKDB = 'duckdb==2.0.1';
export const PYARROW = 'pyarrow==27.0.0';
export const POLARS = 'polars==2.2.0';
export const PANDAS = 'pandas==3.1.2';

function exec(program, args, remedy, env = process.env) {
  try {
    return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28, env });
  } catch (error) {
    const reason = error.code === 'ENOENT' ? remedy : `${error.stdout}${error.stderr}`.slice(-6000);
    throw new Error(`${program} failed: ${reason}`, { cause: error });
  }
}

/** A directory that `fill` has filled, once for each distinct `recipe`. */
function cached(kind, recipe, fill) {
  const directory = join(CACHE, `${kind}-${createHash('sha256').update(recipe).digest('hex').slice(0, 16)}`);
  if (!existsSync(join(directory, 'ready'))) {
    mkdirSync(directory, { recursive: true });
    fill(directory);
    writeFileSync(join(directory, 'ready'), '');
  }
  return directory;
}

/** The class path of Maven artifacts, each given as `group:artifact:version[:classifier]`, with all they need. */
export function mavenClasspath(artifacts) {
  const dependencies = artifacts.map((artifact) => {
    const tags = ['groupId', 'artifactId', 'version', 'classifier'];
    const fields = artifact.split(':').map((value, i) => `<${tags[i]}>${value}</${tags[i]}>`);
    return `<dependency>${fields.join('')}</dependency>`;
  });
  const pom = `<project><modelVersion>4.0.0</modelVersion><groupId>partfile</groupId><artifactId>tools</artifactId>
    <version>0</version><dependencies>${dependencies.join('')}</dependencies></project>`;
  const directory = cached('maven', pom, (into) => {
    writeFileSync(join(into, 'pom.xml'), pom);
    const goal = ['dependency:copy-dependencies', `-DoutputDirectory=${join(into, 'jars')}`];
    exec('mvn', ['-B', '-q', '-f', join(into, 'pom.xml'), ...goal], 'install Maven and Java 17 or later.');
  });
  return join(directory, 'jars', '*');
}

/** Compiles a Java driver, and returns the arguments with which `java` runs it. */
export function javaDriver(source, classpath = mavenClasspath(HADOOP)) {
  const classes = cached('classes', classpath + readFileSync(source, 'utf8'), (into) =>
    exec('javac', ['-encoding', 'UTF-8', '-proc:none', '-cp', classpath, '-d', into, source], 'install Java 17.'),
  );
  return ['-Dfile.encoding=UTF-8', '-cp', classes + delimiter + classpath, basename(source, '.java')];
}

/** The environment for Java, which can name non-ASCII files only in a UTF-8 locale. */
export const JAVA_ENVIRONMENT = { ...process.env, LC_ALL: 'C.UTF-8' };

/** The `bin` directory of a Python environment that holds these packages. */
export function pythonEnvironment(requirements) {
  const directory = cached('python', requirements.join(' '), (into) => {
    exec('python3', ['-m', 'venv', into], 'install Python 3.');
    exec(join(into, 'bin/pip'), ['install', '--quiet', ...requirements], 'install pip.');
  });
  return join(directory, 'bin');
}

/** The class path of Spark's own jars, for a Java driver. */
export function sparkClasspath() {
  const locate = 'import importlib.util as u; print(u.find_spec("pyspark").submodule_search_locations[0])';
  const home = exec(join(pythonEnvironment([PYSPARK]), 'python'), ['-c', locate], 'install Python 3.');
  return join(home.trim(), 'jars', '*');
}

/** The `bin` directory of a conda-forge environment that holds this package. */
export function condaEnvironment(requirement) {
  const directory = cached('conda', requirement, (into) => {
    const args = ['create', '-y', '-q', '-p', join(into, 'env'), '--override-channels', '-c', 'conda-forge'];
    exec('micromamba', [...args, requirement], 'install micromamba.');
  });
  return join(directory, 'env/bin');
}

/** The directory of an npm package, installed without running its scripts. */
export function npmPackage(name, version) {
  const directory = cached('npm', `${name}@${version}`, (into) =>
    exec('npm', ['install', '--prefix', into, '--ignore-scripts', `${name}@${version}`], 'install npm.'),
  );
  return join(directory, 'node_modules', name);
}

/** The files of a Debian package, unpacked and not installed. */
export function debianFiles(name) {
  return cached('debian', name, (into) => {
    const fetch = 'cd "$1"; apt-get update -qq || true; apt-get download -qq "$2"; dpkg-deb -x ./*.deb .';
    exec('sh', ['-e', '-c', fetch, 'sh', into, name], 'run this on Debian.');
  });
}

/** The environment in which npm compiles add-ons. With Node's own headers at hand, node-gyp needs no download. */
export function compilingEnvironment(env = process.env) {
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/node.h'));
  return { JOBS: 'max', ...(hasHeaders && { npm_config_nodedir: prefix }), ...env };
}

/** A `node_modules` directory that holds the optional peers `lz4` and `zlib-sync`, compiled for this Node. */
export function optionalPeers() {
  const { peerDependencies } = JSON.parse(readFileSync(join(import.meta.dirname, '../../../package.json'), 'utf8'));
  const wanted = ['lz4', 'zlib-sync'].map((name) => `${name}@${peerDependencies[name]}`);
  const directory = cached('peers', `${wanted} ${process.version}`, (into) => {
    for (const program of ['make', 'g++']) requireProgram(program);
    exec('npm', ['install', '--prefix', into, ...wanted], 'install npm.', compilingEnvironment());
  });
  return join(directory, 'node_modules');
}

/** Makes sure that `program` is on the path, installing its Debian package where that is possible. */
export function requireProgram(program, debianPackage = program) {
  const isPresent = () => process.env.PATH.split(delimiter).some((directory) => existsSync(join(directory, program)));
  if (isPresent()) return program;
  if (process.getuid?.() === 0) {
    exec('apt-get', ['update', '-qq'], `install ${debianPackage}.`);
    exec('apt-get', ['install', '-y', '-qq', debianPackage], `install ${debianPackage}.`);
  }
  if (!isPresent()) throw new Error(`${program} is missing: install the package ${debianPackage}.`);
  return program;
}
