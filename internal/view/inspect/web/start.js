
(async () => {
  if (data.course) startCourse();
  if (data.tensors) startMaps();
  if (data.visits) startVisits();
  if (data.levels) {
    await Promise.all([...data.levels, ...data.cleaned ?? [], ...data.visits.flatMap((visit) => visit.strip ?? [])].map(unpack));
    startSheet();
    startTube();
    if (data.cleaned) startCleaning();
    follow(["lead", "gain"], drawVisitStrips);
    // The heat maps show the tensors of the signal that was last looked at.
    follow(["signal"], () => choice.signal > 0 && choose("noise", choice.signal));
  }
  document.body.classList.add("ready");
})();
