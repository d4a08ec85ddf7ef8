// Brushing a window on a band plot, while a form waits for one. It shares a module with interaction.js.

const awaited = () => models.gesture.data.kind[0]

/** The pointer is taken before Bokeh sees it, so that the plot does not pan meanwhile. */
function listenForBrushes(factor, view) {
  const {events_el: surface} = view.canvas_view
  if (awaited() === "window") surface.style.cursor = "col-resize"
  if (listening.has(view)) return
  listening.add(view)
  const {brush} = models[factor]
  const pixelOf = ({clientX}) => clientX - surface.getBoundingClientRect().left
  let start = null
  const handlers = {
    pointerdown(event) {
      if (awaited() !== "window" || event.button !== 0 || !event.composedPath().includes(surface)) return
      event.stopPropagation()
      event.preventDefault()
      view.el.setPointerCapture(event.pointerId)
      start = pixelOf(event)
    },
    pointermove(event) {
      if (start === null) return
      event.stopPropagation()
      const [x0, x1] = [start, pixelOf(event)].map((pixel) => [view.frame.x_scale.invert(pixel)])
      brush.data = {x0, x1}
    },
    lostpointercapture() {
      const {x0, x1} = brush.data
      if (start !== null && x0.length > 0) tell({kind: "window", factor, window: [x0[0], x1[0]]})
      start = null
      brush.data = {x0: [], x1: []}
    },
  }
  for (const [type, handle] of Object.entries(handlers)) view.el.addEventListener(type, handle, {capture: true})
}
