namespace Sep2.Iec61850.Tests;

/// <summary>A served plant on a fake clock, and clients for it.</summary>
internal sealed class Lab : IDisposable
{
    public Lab(PlantModel? model = null, int reportCapacity = 1000) =>
        Plant = new(
            new()
            {
                Model = model ?? new(),
                ReportCapacity = reportCapacity,
                OnSchedule = change => Store(() => Changes.Add(change)),
                OnSetting = change => Store(() => Settings.Add(change)),
                Audit = (peer, transfer) => Audit.Enqueue((peer, transfer)),
            },
            Clock
        );

    public FakeTimeProvider Clock { get; } = new(Noon);

    public PlantServer Plant { get; }

    public List<ScheduleChange> Changes { get; } = [];

    public List<SettingChange> Settings { get; } = [];

    public System.Collections.Concurrent.ConcurrentQueue<(string Peer, Transfer Transfer)> Audit { get; } = [];

    /// <summary>What the callbacks wait for.</summary>
    public Func<Task> Disk { get; set; } = () => Task.CompletedTask;

    /// <summary>Of the latest connection.</summary>
    public Wire Wire { get; private set; } = new();

    public Task Serving { get; private set; } = Task.CompletedTask;

    public Wire Open(string peer = "scada", bool readOnly = false)
    {
        Wire = new();
        Serving = Plant.ServeAsync(Wire.Server, peer, readOnly);
        return Wire;
    }

    public Task<IedClient> ConnectAsync(string peer = "scada", bool readOnly = false, int pduSize = 65000) =>
        IedClient.ConnectAsync(Open(peer, readOnly).Client, new() { MaxPduSize = pduSize }, Clock);

    /// <summary>Discovers the plant, as a link driver does.</summary>
    public async Task<PlantClient> DriveAsync(
        PlantClientOptions? options = null,
        int pduSize = 65000,
        TimeProvider? clock = null
    )
    {
        var client = await IedClient.ConnectAsync(Open().Client, new() { MaxPduSize = pduSize }, clock ?? Clock);
        return await PlantClient.OpenAsync(client, await client.DiscoverAsync(), options ?? new());
    }

    public Task CutAsync()
    {
        Wire.Cut();
        return Serving;
    }

    /// <summary>What the plant's schedules ask for at this moment.</summary>
    public double? Output(ScheduleKind kind = ScheduleKind.SetPoint) => OutputOf(Plant.Schedules, kind);

    public double? OutputOf(IEnumerable<EnabledSchedule> schedules, ScheduleKind kind = ScheduleKind.SetPoint) =>
        ScheduleController
            .Output(schedules, kind, Clock.GetUtcNow(), Clock.GetUtcNow().AddTicks(1))
            .SingleOrDefault()
            ?.Value;

    public void Dispose() => Plant.Dispose();

    private async Task Store(Action record)
    {
        await Disk();
        record();
    }
}
