<template>
  <label :class="['shad-field', kind]" :data-value="shown">
    <span class="name">{{ label }}</span>
    <output v-if="kind === 'range'" aria-hidden="true">{{ Number(shown).toLocaleString("en-US") }}{{ unit }}</output>
    <select v-if="kind === 'select'" ref="list" :aria-label="label" @change="send($event.target.value)">
      <option v-for="option in options" :key="option[0]" :value="option[0]">{{ option[1] }}</option>
    </select>
    <input v-else-if="kind === 'checkbox'" type="checkbox" :checked="shown" :aria-label="label"
      @change="send($event.target.checked)">
    <input v-else :type="kind" :min="least" :max="most" :step="step" :value="shown" :aria-label="label"
      :aria-valuetext="kind === 'range' ? shown + unit : null"
      @input="draft = $event.target.value" @change="send($event.target.value)">
    <small v-if="help">{{ help }}</small>
  </label>
</template>

<script>
module.exports = {
  data() { return { draft: null, timer: null }; },
  computed: { shown() { return this.draft === null ? this.value : this.draft; } },
  watch: { value(now) { if (String(now) === String(this.draft)) this.draft = null; } },
  mounted() { this.select(); },
  updated() { this.select(); },
  methods: {
    // Set after drawing, because a new value may arrive before the option that it names.
    select() { if (this.$refs.list) this.$refs.list.value = this.shown; },
    send(value) {
      this.draft = value;
      this.commit(value);
      // If the server refuses the value, the control goes back to the one in force.
      clearTimeout(this.timer);
      this.timer = setTimeout(() => { if (this.draft === value) this.draft = null; }, 1500);
    },
  },
};
</script>
