// Types standard input into an emulated BBC Micro that has an ADFS floppy in its drive, and prints its screen.
// The image is then replaced by what is on the floppy. An image named .adl has two sides, interleaved.
// Usage: node beeb.mjs JSBEEB_FOLDER B1770A|MasterADFS IMAGE <LINES

import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

const SECTOR = 256, TRACK = 16 * SECTOR;
const SLICE = 1000, SLICES_PER_LINE = 1_000_000; // cycles; 500 emulated seconds

// `keyWait` is where the operating system loops for a key; `keysOut` and `keysIn` index its keyboard buffer.
const MODELS = {
    B1770A: { keyWait: 0xe581, keysOut: 0x2d8, keysIn: 0x2e1 },
    MasterADFS: { keyWait: 0xe7e6, keysOut: 0x2d7, keysIn: 0x2e0 },
};

async function loadJsbeeb(home) {
    const names = "utils 6502 models video soundchip ddnoise music5000 cmos disc".split(" ");
    const modules = await Promise.all(names.map((name) => import(pathToFileURL(path.join(home, "src", `${name}.js`)))));
    const jsbeeb = Object.assign({}, ...modules);
    jsbeeb.setNodeBasePath(path.resolve(home));
    return jsbeeb;
}

async function start(jsbeeb, name, disc) {
    const model = jsbeeb.findModel(name);
    const cpu = new jsbeeb.Cpu6502(model, {
        dbgr: { setCpu() {} },
        video: new jsbeeb.FakeVideo(),
        soundChip: new jsbeeb.FakeSoundChip(),
        ddNoise: new jsbeeb.FakeDdNoise(),
        music5000: new jsbeeb.FakeMusic5000(),
        cmos: new jsbeeb.Cmos(null, model.cmosOverride),
    });
    const beeb = { cpu, ...MODELS[name], text: "" };
    await cpu.initialise();
    cpu.fdc.loadDisc(0, disc);
    cpu.debugInstruction.add((pc) => {
        const prints = pc === (cpu.peekmem(0x20e) | (cpu.peekmem(0x20f) << 8)); // the OSWRCH vector
        if (pc === beeb.keyWait) beeb.wantsKey = true;
        else if (prints && (cpu.a === 10 || (cpu.a >= 32 && cpu.a < 127))) beeb.text += String.fromCharCode(cpu.a);
        return false;
    });
    return beeb;
}

/** Feed the keyboard buffer, and run until the machine wants more. */
function type(beeb, line) {
    const { cpu } = beeb, keys = [...Buffer.from(line, "latin1")];
    for (let slice = 0; slice < SLICES_PER_LINE; slice++) {
        beeb.wantsKey = false;
        cpu.execute(SLICE);
        const at = cpu.peekmem(beeb.keysIn);
        if (!beeb.wantsKey || at !== cpu.peekmem(beeb.keysOut)) continue;
        if (!keys.length) return;
        cpu.writemem(0x300 + at, keys.shift());
        cpu.writemem(beeb.keysIn, at === 0xff ? 0xe0 : at + 1);
        cpu.execute(SLICE);
    }
    throw new Error(`no prompt after ${line}\n${beeb.text}`);
}

function readBack(disc, bytes, sides) {
    for (let track = 0; track < bytes.length / TRACK; track++) {
        for (const sector of disc.getTrack(track % sides === 1, Math.floor(track / sides)).findSectors()) {
            if (sector.hasDataCrcError) throw new Error(`a sector of track ${track} was written badly`);
            bytes.set(sector.sectorData, track * TRACK + sector.sectorNumber * SECTOR);
        }
    }
    return bytes;
}

const [home, model, image] = process.argv.slice(2);
const bytes = new Uint8Array(fs.readFileSync(image)), sides = image.endsWith(".adl") ? 2 : 1;
console.log = () => {}; // jsbeeb chatters
const jsbeeb = await loadJsbeeb(home);
const disc = new jsbeeb.Disc(true, new jsbeeb.DiscConfig(), image);
jsbeeb.loadAdf(disc, bytes, sides === 2);
const beeb = await start(jsbeeb, model, disc);
type(beeb, "");
for (const line of fs.readFileSync(0, "latin1").split("\n").filter(Boolean)) type(beeb, `${line}\r`);
process.stdout.write(`${beeb.text}\n`);
fs.writeFileSync(image, readBack(disc, bytes, sides));
