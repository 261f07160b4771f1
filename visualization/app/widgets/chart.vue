<template>
  <div class="chart">
    <h3 v-if="chart.title">{{ chart.title }}</h3>
    <div v-if="chart.y.label" class="axis">{{ chart.y.label }}</div>
    <div ref="plot" class="plot" :style="{ height: height + 'px' }" tabindex="0" role="img"
      :aria-label="(chart.title || words) + '. The arrow keys read its values.'"
      @keydown="step" @blur="hide"></div>
    <div v-if="chart.x.label" class="axis below">{{ chart.x.label }}</div>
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
  watch: { chart() { this.$nextTick(this.draw); } },
  mounted() {
    requirejs([`${solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      if (!this.$refs.plot) return;
      this.plot = echarts.init(this.$refs.plot, null, { renderer: "svg", width: 300, height: 200 });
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
      const { x, y, marks, readings, across } = JSON.parse(JSON.stringify(this.chart));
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
          trigger: "axis",
          confine: true,
          transitionDuration: 0,
          className: "hover",
          axisPointer: { axis: across ? "y" : "x", snap: true },
          formatter: (found) => this.tip(readings[found[0].dataIndex]),
        },
        series: [
          {
            type: "scatter",  // It is not seen. It gives the pointer its places to stop.
            itemStyle: { opacity: 0 },
            data: readings.map(({ at }) => (across ? [(x.least + x.most) / 2, at] : [at, (y.least + y.most) / 2])),
            markLine: { silent: true, symbol: "none", lineStyle: { color: "transparent" }, data: this.ticks(x, y, left, room) },
          },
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
    // Built from elements, so that a user's names stay text.
    tip({ heading, rows }) {
      const make = (tag, parent, text) => parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
      const box = document.createElement("div");
      make("b", box, heading);
      for (const [colour, name, value] of rows) {
        const row = make("p", box, "");
        make("i", row, "").style.backgroundColor = colour;
        make("span", row, name);
        make("b", row, value);
      }
      return box;
    },
    step(event) {
      const way = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -1e9, End: 1e9 }[event.key];
      if (event.key === "Escape") this.hide();
      if (!way || !this.plot || !this.chart.readings.length) return;
      event.preventDefault();
      this.at = Math.max(0, Math.min(this.chart.readings.length - 1, this.at + way));
      const { heading, rows } = this.chart.readings[this.at];
      this.spoken = [heading, ...rows.map(([, name, value]) => `${name} ${value}`)].join(". ");
      this.plot.dispatchAction({ type: "showTip", seriesIndex: 0, dataIndex: this.at });
    },
    hide() { if (this.plot) this.plot.dispatchAction({ type: "hideTip" }); },
  },
};
</script>
