<template>
  <label style="display: block; margin-bottom: 12px; font-size: 0.9em">
    Or upload a buyer table (CSV or XLSX)
    <input type="file" style="display: block; max-width: 100%" @change="send" />
  </label>
</template>

<script>
module.exports = {
  methods: {
    send(event) {
      const file = event.target.files[0];
      if (!file) return;
      if (file.size > this.most_bytes) return this.upload({ name: file.name, content: null });
      const reader = new FileReader();
      reader.onload = () => {
        this.upload({ name: file.name, content: reader.result.split(",").slice(1).pop() || "" });
        event.target.value = ""; // so that a mended file of the same name can be sent again
      };
      reader.readAsDataURL(file);
    },
  },
};
</script>
