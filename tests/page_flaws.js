() => {
    const flaws = [], app = document.querySelector(".shad");
    const seen = [...app.querySelectorAll("*")].filter((each) => each.checkVisibility());
    const spills = (each) => each.getBoundingClientRect().right > innerWidth + 1;
    const wide = seen.find((each) => spills(each) && !each.closest(".scrolls *, svg, .hover"));
    if (wide) flaws.push(`too wide: ${wide.outerHTML.slice(0, 80)}`);

    const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
    const light = (rgb) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
        const c = rgb[i] / 255;
        return sum + weight * (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
    }, 0.05);
    const ground = (each) => {
        const style = getComputedStyle(each), rgb = channels(style.backgroundColor);
        return rgb[3] === 0 || style.display === "contents" ? ground(each.parentElement) : rgb;
    };
    for (const each of seen) {
        if (![...each.childNodes].some((node) => node.nodeType === 3 && node.data.trim())) continue;
        const style = getComputedStyle(each);
        const ink = light(channels(each.closest("svg") ? style.fill : style.color));
        const paper = light(ground(each)), words = each.textContent.slice(0, 40);
        if (Math.max(ink, paper) / Math.min(ink, paper) < 4.5) flaws.push(`faint: ${words}`);
        if (parseFloat(style.fontSize) < 11) flaws.push(`tiny: ${words}`);
    }
    const words = [];
    for (const each of app.querySelectorAll(":not(style)")) {
        for (const node of each.childNodes) if (node.nodeType === 3) words.push(node.data);
    }
    const raw = /.{0,30}(\b[a-z]+_[a-z0-9]+\b|(?<![\w-])--[a-z]|`|= (True|False)|\b1 (agent|replicate|year)s).{0,30}/g;
    return [...flaws, ...(words.join("\n").match(raw) || []).map((text) => `raw: ${text}`)];
}
