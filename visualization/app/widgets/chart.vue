<template>
  <div class="chart">
    <h3 v-if="chart.title">{{ chart.title }}</h3>
    <div v-if="chart.y.label" class="axis">{{ chart.y.label }}</div>
    <div ref="plot" class="plot" :style="{ height: height + 'px' }" tabindex="0" role="img"
      :aria-label="(chart.title || words) + '. The arrow keys read its values.'"
      @keydown="step" @blur="hide"></div>
    <div v-if="chart.x.label" class="axis below">{{ chart.x.label }}</div>
    <div v-if="chart.surface" class="legend">
      <span>{{ chart.surface.label }}</span>
      <span class="key">{{ chart.surface.ends[0] }}
        <i :style="{ background: `linear-gradient(to right, ${chart.surface.shades.join()})` }"></i>{{ chart.surface.ends[1] }}
      </span>
    </div>
    <div class="legend">
      <span v-for="mark in named">
        <i :class="mark.kind" :style="{ color: mark.colour, borderTopStyle: mark.dash }"></i>{{ mark.name }}
      </span>
    </div>
    <div class="unseen" aria-live="polite">{{ spoken }}</div>
  </div>
</template>

<script>
module.exports = {
  data() { return { width: 400, at: -1, spoken: "" }; },
  computed: {
    named() {
      const last = new Map(this.chart.marks.filter((mark) => mark.name && mark.kind !== "words").map((mark) => [mark.name, mark]));
      return [...last.values()];
    },
    height() {
      const rows = this.chart.across ? this.chart.y.ticks.length : 0;
      const letters = Math.max(0, ...this.chart.y.ticks.map((tick) => tick[1].length));
      const lines = Math.ceil((7.5 * letters) / (0.42 * this.width - 8));
      return rows ? 44 + Math.max(rows, 3) * Math.max(this.named.length > 2 ? 38 : 28, 13 * lines + 4) : this.tall;
    },
  },
  watch: { chart() { this.at = -1; this.$nextTick(this.draw); } },
  mounted() {
    requirejs([`${solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      if (!this.$refs.plot) return;
      this.plot = echarts.init(this.$refs.plot, null, { renderer: "svg", width: 300, height: 200 });
      for (const event of ["mousemove", "click"]) this.plot.getZr().on(event, this.point);
      this.plot.getZr().on("globalout", this.hide);
      this.observer = new ResizeObserver(() => this.draw());
      this.observer.observe(this.$refs.plot);
    });
  },
  beforeDestroy() {
    if (this.observer) this.observer.disconnect();
    if (this.plot) this.plot.dispose();
    this.plot = null;
  },
  methods: {
    draw() {
      const width = this.plot && this.$refs.plot.clientWidth;
      if (!width) return;
      this.width = width;
      const { x, y, marks, readings, across, surface } = JSON.parse(JSON.stringify(this.chart));
      const texts = y.ticks.length ? y.ticks.map((tick) => tick[1]) : [this.number(y, Math.ceil(y.most))];
      const left = Math.min(0.42 * width, Math.max(40, 14 + 6.8 * Math.max(...texts.map((text) => text.length))));
      const room = (width - left) / Math.max(x.ticks.length, 1);
      const bottom = x.ticks.some((tick) => 6.5 * tick[1].length > room) && room > 45 ? 56 : 26;
      this.plot.resize({ width, height: this.height });
      this.plot.setOption({
        animation: false,
        textStyle: { fontFamily: getComputedStyle(this.$el).fontFamily },
        grid: { left, right: 22, top: 10, bottom },
        xAxis: this.axis(x, across, Math.max(2, Math.floor((width - left) / 95))),
        yAxis: this.axis(y, !across, 5),
        tooltip: {
          trigger: surface ? "item" : "axis",
          triggerOn: surface ? "none" : "mousemove|click",
          confine: true,
          transitionDuration: 0,
          className: "hover",
          axisPointer: { axis: across ? "y" : "x", snap: true },
          formatter: (found) => this.tip(this.reading(surface ? this.at : found[0].dataIndex)),
        },
        series: [
          {
            type: "scatter",  // It is not seen. It gives the pointer its places to stop.
            itemStyle: { opacity: 0 },
            data: readings.map(({ at }) => (across ? [(x.least + x.most) / 2, at] : [at, (y.least + y.most) / 2])),
            markLine: { silent: true, symbol: "none", lineStyle: { color: "transparent" }, data: this.ticks(x, y, left, room) },
          },
          ...(surface ? [this.heatMap(surface, x, y)] : []),
          ...marks.map((mark) => ({ silent: true, tooltip: { show: false }, ...this.series(mark) })),
        ],
      }, true);
    },
    number(axis, value) {
      if (axis.kind === "percent") return `${Number((100 * value).toPrecision(4))}%`;
      return value.toLocaleString("en-US", { useGrouping: axis.kind !== "plain", maximumSignificantDigits: 8 });
    },
    axis(axis, ruled, splitNumber) {
      const numbered = !axis.ticks.length;
      const round = (value) => value === Number(value.toPrecision(2)) && (value === 0 || axis.kind !== "number" || (!ruled && value > 0));
      return {
        type: axis.kind === "log" ? "log" : "value",
        min: axis.least,
        max: axis.most,
        inverse: axis.reversed,
        splitNumber,
        minInterval: axis.kind === "plain" ? 1 : 0,
        axisLine: { show: !ruled, onZero: false, lineStyle: { color: "#9aa6b0" } },
        axisTick: { show: false },
        splitLine: { show: ruled && numbered, lineStyle: { color: "#e6eaee" } },
        axisLabel: {
          show: numbered,
          color: "#4c5a66",
          hideOverlap: true,
          showMinLabel: round(axis.least),
          showMaxLabel: round(axis.most),
          formatter: (value) => this.number(axis, value),
        },
      };
    },
    // Ticks that are words stand where the figure put them, which an axis of ECharts cannot do.
    ticks(x, y, left, room) {
      const label = (text, width, more) => ({
        formatter: () => text, position: "start", color: "#4c5a66", width, overflow: "break", lineHeight: 13, ...more,
      });
      const longest = Math.min(45, 7 * Math.max(0, ...x.ticks.map((tick) => tick[1].length)) + 4);
      const every = Math.ceil(longest / room);
      return [
        ...x.ticks.filter((_, i) => i % every === 0).map(([at, text]) => ({
          xAxis: at, label: label(text, room * every - 2, { position: y.reversed ? "end" : "start" }),
        })),
        ...y.ticks.map(([at, text]) => ({ yAxis: at, label: label(text, left - 8) })),
      ];
    },
    series({ kind, name, colour, parts, dash }) {
      const data = parts.flatMap((part) => [...part, [null, null]]).slice(0, -1);
      if (kind === "line") return { type: "line", data, color: colour, showSymbol: false, lineStyle: { type: dash, width: 2 }, z: 4 };
      if (kind === "dots") return { type: "scatter", data, color: colour, symbolSize: 7, z: 5 };
      if (kind === "rings") return { type: "scatter", data, symbolSize: 7, z: 6, itemStyle: { color: "white", borderColor: colour, borderWidth: 1.5, opacity: 1 } };
      if (kind === "words") {
        return { type: "scatter", data, symbolSize: 0, z: 6, label: { show: true, position: "top", color: colour, formatter: () => name } };
      }
      const whole = parts.map((part) => part.filter(([a, b]) => a !== null && b !== null)).filter((part) => part.length);
      return {
        type: "custom",
        clip: true,
        data: whole.map((part) => part[0]),
        renderItem: (item, api) => ({
          type: "polygon", style: { fill: colour }, shape: { points: whole[item.dataIndex].map((point) => api.coord(point)) },
        }),
      };
    },
    heatMap({ picture, size_px: [width, height] }, x, y) {
      const image = `data:image/png;base64,${picture}`;
      // An SVG image keeps its shape whatever size it is given, so it is scaled to meet the axes.
      const renderItem = ({ coordSys: box }) => ({
        type: "image", x: box.x, y: box.y, scaleX: box.width / width, scaleY: box.height / height, style: { image, width, height },
      });
      return { type: "custom", silent: true, data: [[x.least, y.least]], renderItem };
    },
    // A heat map's places are numbered row by row, from the bottom.
    reading(at) {
      const { surface, readings, title, x, y } = this.chart;
      if (!surface) return readings[at];
      const row = Math.floor(at / surface.xs.length), column = at % surface.xs.length;
      const place = [[x.label, surface.xs[column][1]], [y.label, surface.ys[row][1]]];
      return {
        heading: `${surface.label.replace(/ \(dashed.*/, "") || title}: ${surface.values[row][column]}`,
        rows: place.map(([name, value]) => ["", name, value]),
      };
    },
    point({ offsetX, offsetY }) {
      const { surface } = this.chart;
      if (!surface) return;
      if (!this.plot.containPixel("grid", [offsetX, offsetY])) return this.hide();
      const [x, y] = this.plot.convertFromPixel("grid", [offsetX, offsetY]);
      const nearest = (places, to) => places.reduce((best, [at], i) => (Math.abs(at - to) < Math.abs(places[best][0] - to) ? i : best), 0);
      this.show(nearest(surface.ys, y) * surface.xs.length + nearest(surface.xs, x));
    },
    show(at) {
      const { surface } = this.chart;
      this.at = at;
      if (surface) {
        const place = [surface.xs[at % surface.xs.length][0], surface.ys[Math.floor(at / surface.xs.length)][0]];
        const ring = { opacity: 1, color: "white", borderColor: "black", borderWidth: 2 };
        this.plot.setOption({ series: [{ data: [place], itemStyle: ring, symbolSize: 9, z: 9 }] });
      }
      this.plot.dispatchAction({ type: "showTip", seriesIndex: 0, dataIndex: surface ? 0 : at });
    },
    // Built from elements, so that a user's names stay text.
    tip({ heading, rows }) {
      const make = (tag, parent, text) => parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
      const box = document.createElement("div");
      make("b", box, heading);
      for (const [colour, name, value] of rows) {
        const row = make("p", box, "");
        if (colour) make("i", row, "").style.backgroundColor = colour;
        make("span", row, name);
        make("b", row, value);
      }
      return box;
    },
    step(event) {
      const { surface, readings } = this.chart;
      const places = surface ? surface.xs.length * surface.ys.length : readings.length;
      const up = surface ? surface.xs.length : -1;
      const way = { ArrowRight: 1, ArrowDown: -up, ArrowLeft: -1, ArrowUp: up, Home: -1e9, End: 1e9 }[event.key];
      if (event.key === "Escape") this.hide();
      if (!way || !this.plot || !places) return;
      event.preventDefault();
      this.show(Math.max(0, Math.min(places - 1, this.at + way)));
      const { heading, rows } = this.reading(this.at);
      this.spoken = [heading, ...rows.map(([, name, value]) => `${name} ${value}`)].join(". ");
    },
    hide() {
      if (!this.plot) return;
      if (this.chart.surface) this.plot.setOption({ series: [{ data: [] }] });
      this.plot.dispatchAction({ type: "hideTip" });
    },
  },
};
</script>
