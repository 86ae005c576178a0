namespace Sep2Server.Tests.Csip;

/// <summary>
/// A 2018 client that takes the harshest reading of the rules. An event that loses an overlap is dropped whole and
/// for good: at once if it has not started, and else when the winner starts. It keeps an event that leaves the list.
/// </summary>
internal sealed class DroppingClient(Sep2Client client)
{
    private readonly Dictionary<string, Held> _held = [];

    public async Task PollAsync(long now)
    {
        var fresh = new HashSet<Held>();
        foreach (var program in await client.ProgramsAsync())
        {
            foreach (var control in await client.ItemsAsync(program, "DERControlList"))
            {
                var fixedPart =
                    $"{control.Text("creationTime")} {control.Find("interval")!.Flat()} {control.Find("DERControlBase")!.Flat()}";
                if (!_held.TryGetValue(control.Text("mRID")!, out var held))
                {
                    fresh.Add(_held[control.Text("mRID")!] = held = new(control, fixedPart));
                }

                Assert.Equal(held.FixedPart, fixedPart);
                Assert.False(held.CalledOff && control.Status() < 2, $"An event came back to life: {control}");
                (held.Primacy, held.CalledOff) = (program.Number("primacy"), control.Status() >= 2);
                held.End = held.CalledOff ? Math.Min(held.End, now) : held.End;
            }
        }

        var ranked = _held.Values.OrderBy(held => held.Primacy).ThenByDescending(held => held.Created).ToList();
        foreach (var (index, loser) in ranked.Index())
        {
            foreach (var winner in ranked.Take(index).Where(winner => winner.Conflicts(loser, now)))
            {
                Assert.NotEqual((winner.Primacy, winner.Created), (loser.Primacy, loser.Created));
                loser.End =
                    loser.Start <= now && !fresh.Contains(loser)
                        ? Math.Max(now, winner.Start)
                        : Math.Min(now, loser.Start);
            }
        }
    }

    /// <summary>What it runs, such as <c>opModFixedW=500</c>.</summary>
    public IEnumerable<string> ModesAt(long time) =>
        _held
            .Values.Where(held => held.Start <= time && time < held.End)
            .SelectMany(held => held.Modes)
            .Select(mode => $"{mode.Key}={mode.Value}")
            .Order();

    private sealed class Held(XElement control, string fixedPart)
    {
        public string FixedPart => fixedPart;

        public long Created { get; } = control.Number("creationTime");

        public long Start { get; } = control.Number("interval/start");

        public long End { get; set; } = control.Number("interval/start") + control.Number("interval/duration");

        public long Primacy { get; set; }

        public bool CalledOff { get; set; }

        public Dictionary<string, string> Modes { get; } =
            control.Find("DERControlBase")!.Elements().ToDictionary(mode => mode.Name.LocalName, mode => mode.Value);

        public bool Conflicts(Held other, long now) =>
            Math.Max(now, Math.Max(Start, other.Start)) < Math.Min(End, other.End)
            && Modes.Keys.Intersect(other.Modes.Keys).Any();
    }
}
