<template>
  <table class="dams">
    <thead>
      <tr>
        <th scope="col">Dam</th>
        <th v-for="heading in headings" scope="col">{{ heading }}</th>
        <th scope="col">Remove</th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="row in rows" :key="row.id" :class="{ every: !row.id, removed: row.removed }">
        <th scope="row">{{ row.name }}<small>{{ row.about }}</small></th>
        <td v-for="(cell, i) in row.cells" :data-heading="headings[i]">
          <input v-if="cell" type="text" inputmode="decimal" :class="{ own: cell.own }" :aria-label="cell.words"
            :value="cell.label in drafts ? drafts[cell.label] : cell.own" :placeholder="cell.otherwise"
            @input="type(cell.label, $event.target.value)" @change="send(cell.label, $event.target.value)"
            @keydown.down.prevent="move($event, 'nextElementSibling')"
            @keydown.up.prevent="move($event, 'previousElementSibling')">
        </td>
        <td :data-heading="row.removable ? 'Remove' : ''" class="tick">
          <input v-if="row.removable" type="checkbox" :checked="row.removed" :aria-label="'Remove ' + row.name"
            @change="removal({ dam: row.id, out: $event.target.checked })">
        </td>
      </tr>
    </tbody>
  </table>
</template>

<script>
module.exports = {
  data() { return { drafts: {}, waiting: [] }; },
  watch: {
    // The server has dealt with these. If it refused one, the value in force comes back.
    heard(mark) {
      const done = this.waiting.splice(0, this.waiting.findIndex((sent) => sent.mark === mark) + 1);
      for (const { label, value } of done) if (this.drafts[label] === value) this.$delete(this.drafts, label);
    },
  },
  methods: {
    type(label, value) { this.$set(this.drafts, label, value); },
    send(label, value) {
      this.waiting.push({ label, value, mark: Math.random() });
      this.commit(this.waiting[this.waiting.length - 1]);
    },
    move(event, way) {
      const cell = event.target.parentElement;
      for (let row = cell.parentElement[way]; row; row = row[way]) {
        const input = row.children[cell.cellIndex].querySelector("input");
        if (input) return input.focus();
      }
    },
  },
};
</script>
