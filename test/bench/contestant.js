// Measures one contestant, and reports its figure. Started by hand, as for a profile, it prints it.
const [suite, key, name] = process.argv.slice(2);
const { default: benchmarks } = await import(`./suites/${suite}.js`);
const figure = await benchmarks[key].contestants[name]();
if (process.send) process.send({ figure }, () => process.disconnect());
else console.log(figure);
