<template>
  <label class="cresim-upload">
    Upload
    <input type="file" aria-label="Upload a buyer table or an order export" @change="send" />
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
