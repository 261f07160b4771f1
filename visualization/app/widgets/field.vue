<template>
  <label :class="['field', kind, { mixed: instead && draft === null }]">
    <span class="name">{{ label }}</span>
    <output v-if="kind === 'range'" aria-hidden="true">{{ reading }}</output>
    <select v-if="kind === 'select'" ref="list" :aria-label="label" :aria-description="help"
      @change="send($event.target.value)">
      <option v-for="option in options" :key="option[0]" :value="option[0]">{{ option[1] }}</option>
    </select>
    <input v-else-if="kind === 'checkbox'" type="checkbox" :checked="shown" :aria-label="label"
      :aria-description="help" @change="send($event.target.checked)">
    <input v-else-if="kind === 'range'" type="range" :min="least" :max="most" :step="step" :value="shown"
      :aria-label="label" :aria-description="help" :aria-valuetext="reading"
      @input="slide($event.target.value)" @change="send($event.target.value)">
    <input v-else :type="kind" :min="least" :max="most" :value="shown" :placeholder="instead"
      :aria-label="label" :aria-description="help" @input="type($event.target.value)"
      @change="send($event.target.value)">
    <small v-if="help">{{ help }}</small>
  </label>
</template>

<script>
module.exports = {
  data() { return { draft: null, sent: null, pause: null }; },
  computed: {
    shown() { return this.draft === null ? this.value : this.draft; },
    reading() {
      if (this.instead && this.draft === null) return this.instead;
      return Number(this.shown).toLocaleString("en-US") + this.unit;
    },
  },
  watch: {
    // The server has dealt with all that was sent. If it refused, the value in force comes back.
    heard(mark) { if (mark === this.sent) this.draft = this.sent = null; },
  },
  mounted() { this.select(); },
  updated() { this.select(); },
  methods: {
    // Set after drawing, because a new value may arrive before the option that it names.
    select() { if (this.$refs.list) this.$refs.list.value = this.shown; },
    type(value) {
      this.draft = value;
      this.sent = null;
    },
    slide(value) {
      this.type(value);
      clearTimeout(this.pause);
      this.pause = setTimeout(() => this.send(value), 200);
    },
    send(value) {
      clearTimeout(this.pause);
      this.draft = value;
      this.sent = Math.random();
      this.commit({ value, mark: this.sent });
    },
  },
};
</script>
