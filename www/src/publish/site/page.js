// Only the page itself knows the address at which it has been put.
const snippet = document.querySelector('textarea')
if (location.protocol === 'file:') document.querySelector('#on-disk').hidden = false
else snippet.value = snippet.value.replace(/src="[^"]*"/, () => `src="${location.href}"`)
snippet.addEventListener('focus', () => snippet.select())
// Inside another page there is nothing left to embed.
document.querySelector('details').hidden = window !== window.top
