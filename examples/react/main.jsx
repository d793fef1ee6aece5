import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { OldMap } from './old-map.jsx'

function App() {
  const [isShown, setShown] = useState(true)
  const [error, setError] = useState()
  return (
    <>
      <button type="button" onClick={() => setShown(!isShown)}>
        {isShown ? 'Hide' : 'Show'} the map
      </button>
      <span role="alert">{error?.message}</span>
      {isShown && <OldMap src="../britain.json" onError={setError} />}
    </>
  )
}

createRoot(document.querySelector('#app')).render(
  <StrictMode>
    <App />
  </StrictMode>,
)
