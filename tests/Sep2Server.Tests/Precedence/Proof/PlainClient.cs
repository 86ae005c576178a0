namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>
/// A 2030.5 client that knows only the standard's rules: primacy, then age, among events of one mode, and else the
/// best program's default. It keeps an event that leaves its list, and forgets those of a program that it has left.
/// </summary>
/// <param name="dropsEvents">
/// An event that loses an overlap is dropped whole and for good: at once if it has not started, and else when the
/// winner starts. Otherwise it resumes.
/// </param>
internal sealed class PlainClient(Sep2Client http, bool dropsEvents)
{
    private readonly Dictionary<string, PlainEvent> _held = [];
    private readonly Dictionary<string, string> _contents = [];
    private readonly HashSet<string> _calledOff = [];
    private XElement? _endDevice;
    private Dictionary<string, double> _default = [];

    private IEnumerable<PlainEvent> BestFirst =>
        _held.Values.OrderBy(held => held.Primacy).ThenByDescending(held => held.Created);

    public async Task PollAsync(long now)
    {
        var programs = await ReadProgramsAsync();
        _default = await ReadDefaultAsync(programs);
        foreach (var program in programs.Where(program => program.Find("DERControlListLink")!.Attr("all") != "0"))
        {
            foreach (var control in await http.ItemsAsync(program, "DERControlList"))
            {
                Take(control, program.Text("mRID")!, now);
            }
        }

        var primacies = programs.ToDictionary(program => program.Text("mRID")!, program => program.Number("primacy"));
        foreach (var held in _held.Values.ToList())
        {
            if (primacies.TryGetValue(held.Program, out var primacy))
            {
                held.Primacy = primacy;
            }
            else
            {
                _held.Remove(held.Mrid);
            }
        }

        SettleOverlaps(now);
    }

    public Dictionary<string, double> ModesAt(long time) =>
        BestFirst
            .Where(held => held.Start <= time && time < held.End)
            .SelectMany(held => held.Modes)
            .Concat(_default)
            .DistinctBy(mode => mode.Key)
            .ToDictionary();

    /// <summary>What it holds, with times counted from <paramref name="epoch"/>.</summary>
    public string Describe(long epoch) =>
        string.Concat(
            BestFirst.Select(held =>
                $"\n  {held.Mrid[..8]} at primacy {held.Primacy}, created {held.Created - epoch}, from {held.Start - epoch} to {held.End - epoch}"
                + $"{(_calledOff.Contains(held.Mrid) ? ", called off" : "")}: {string.Join(" ", held.Modes)}"
            )
        ) + $"\n  default: {string.Join(" ", _default)}";

    private async Task<List<XElement>> ReadProgramsAsync()
    {
        _endDevice ??= await http.EndDeviceAsync();
        var programs = new List<XElement>();
        foreach (var assignments in await http.ItemsAsync(_endDevice, "FunctionSetAssignmentsList"))
        {
            programs.AddRange(await http.ItemsAsync(assignments, "DERProgramList"));
        }

        return [.. programs.DistinctBy(program => program.Text("mRID")).OrderBy(program => program.Number("primacy"))];
    }

    private async Task<Dictionary<string, double>> ReadDefaultAsync(List<XElement> bestFirst) =>
        bestFirst.Find(program => program.Find("DefaultDERControlLink") is not null) is { } best
            ? PlainEvent.ModesOf(await http.FollowAsync(best, "DefaultDERControl"))
            : [];

    private void Take(XElement control, string program, long now)
    {
        var listed = new PlainEvent(control, program);
        _held.TryAdd(listed.Mrid, listed);
        _contents.TryAdd(listed.Mrid, listed.Content);
        Assert.Equal(_contents[listed.Mrid], listed.Content);
        if (control.Status() >= 2)
        {
            _calledOff.Add(listed.Mrid);
            _held[listed.Mrid].End = Math.Min(_held[listed.Mrid].End, now);
        }
        else if (_calledOff.Contains(listed.Mrid))
        {
            Assert.Fail($"An event came back to life: {control}");
        }
    }

    private void SettleOverlaps(long now)
    {
        var ranked = BestFirst.ToList();
        foreach (var (index, loser) in ranked.Index())
        {
            foreach (var winner in ranked.Take(index).Where(winner => winner.ConflictsWith(loser, now)))
            {
                Assert.False(
                    (winner.Primacy, winner.Created) == (loser.Primacy, loser.Created),
                    $"Nothing decides between these events: {winner.Content}, and {loser.Content}"
                );
                if (dropsEvents)
                {
                    // An event whose start has passed begins as soon as it is received.
                    var isRunning = loser.Start <= now;
                    loser.End = isRunning ? Math.Max(now, winner.Start) : Math.Min(now, loser.Start);
                }
            }
        }
    }
}
