<template>
  <label :class="['upload', look]">
    <input type="file" :aria-label="label" :aria-description="help" @change="read">
    <span class="name">{{ label }}</span>
    <small v-if="look === 'box'">{{ help }}</small>
  </label>
</template>

<script>
module.exports = {
  methods: {
    read(event) {
      const file = event.target.files[0];
      if (!file) return;
      const send = (data) => {
        this.received({ name: file.name, size: file.size, data });
        event.target.value = "";  // so that the same file, once mended, can be chosen again
      };
      if (file.size > this.most_bytes) return send("");
      const reader = new FileReader();
      reader.onloadend = () => send(String(reader.result || "").split(",").pop());
      reader.readAsDataURL(file);
    },
  },
};
</script>
