namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A plant with a 2030.5 client, which polls only when the test says so.</summary>
/// <param name="dropsEvents">The client gives up for good what has lost to another event.</param>
internal abstract class PollingPlant(ModelDevice device, ProofServer server, string profile, bool dropsEvents)
    : ProofPlant(device, server)
{
    /// <summary>Longer than any control lasts, and shorter than a station's set-point is issued ahead.</summary>
    private const int TicksAhead = 24;

    private List<Expectation> _forecast = [];

    // At these rates it stays online however long it is silent.
    public override string Registration =>
        $""" "lfdi": "{Client.Lfdi}", "profile": "{profile}", "dropsOverriddenEvents": {(dropsEvents ? "true" : "false")}, "pollRate": 604800, "postRate": 604800""";

    protected Sep2Client Client => Server.IdentityOf(Device.Id).Client;

    /// <summary>What the client must do with what it has polled. It is empty once something has been ordered since.</summary>
    protected IEnumerable<Expectation> Expectations => _forecast.Where(expected => !IsExempt(expected.Time));

    public async Task PollAsync(ModelFleet model)
    {
        _forecast = [.. model.Forecast(Device).Take(TicksAhead)];
        await ReadListsAsync();
    }

    public void MissOrder() => _forecast = [];

    public abstract Task CheckAsync(int now);

    public async Task<List<string?>> ServedMridsAsync() =>
        [.. (await Client.ControlsAsync()).Select(control => control.Text("mRID")).Order()];

    protected abstract Task ReadListsAsync();

    /// <summary>
    /// An event with <c>"resume": false</c> is cancelled only when its first override is over. A client that has not
    /// polled since then may resume it, and one that drops events may have dropped more of it than the timeline does.
    /// </summary>
    private bool IsExempt(int time) =>
        _forecast
            .Where(expected => dropsEvents || expected.Time < time)
            .Any(expected => expected.Beaten.Any(order => order.Covers(time)));
}
