import { open } from "soil";
import { Player } from "./specs.ts";

using volume = open("game.soil", { specs: [Player] });
const ada = volume.toc.get("ada", Player) ?? volume.create(Player, { name: "Ada" });
volume.toc.set("ada", ada);
console.log(`${ada.name} ${++ada.visits}`);
