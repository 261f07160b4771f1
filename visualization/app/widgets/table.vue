<template>
  <div class="scrolls" tabindex="0" role="group" :aria-label="caption || 'Table'">
    <table class="figures">
      <caption v-if="caption">{{ caption }}</caption>
      <thead v-if="headings.some(Boolean)">
        <tr><th v-for="(cell, i) in headings" :class="{ n: i >= left }" scope="col">{{ cell }}</th></tr>
      </thead>
      <tbody>
        <tr v-for="row in rows"><td v-for="(cell, i) in row" :class="{ n: i >= left }">{{ cell }}</td></tr>
      </tbody>
    </table>
  </div>
</template>
