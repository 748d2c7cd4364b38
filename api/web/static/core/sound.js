// Signals for a technician who is looking at the tape, not the tablet.
import { store } from "./ui.js";

export const soundOn = store(true, "sound");

const TUNES = {
  taken: { hz: [880], seconds: 0.08, wave: "sine", shake: [30] },
  pass: { hz: [880, 1320], seconds: 0.11, wave: "sine", shake: [60] },
  fail: { hz: [220, 165, 165], seconds: 0.22, wave: "square", shake: [200, 80, 200] },
  doubt: { hz: [740, 494, 740, 494], seconds: 0.2, wave: "square", shake: [300, 100, 100, 100, 300] },
  due: { hz: [660, 880, 660, 880], seconds: 0.16, wave: "triangle", shake: [100, 60, 100] },
};
let audio;

export function play(name) {
  if (!soundOn.value || navigator.userActivation?.hasBeenActive === false) return;
  const { hz, seconds, wave, shake } = TUNES[name];
  audio ??= new AudioContext();
  hz.forEach((frequency, index) => {
    const note = new OscillatorNode(audio, { type: wave, frequency });
    note.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    note.start(audio.currentTime + index * seconds);
    note.stop(audio.currentTime + (index + 0.85) * seconds);
  });
  navigator.vibrate?.(shake);
}
