// Empties a drop zone after its upload, so that it never names a file that is no longer in use.

const LINGER = 800 // ms, in which it says "Upload complete"

export default function () {
  document.addEventListener("FilePond:processfile", ({detail: {pond, file}}) => {
    const {id} = file
    setTimeout(() => pond.getFile(id) && pond.removeFile(id), LINGER)
  })
}
