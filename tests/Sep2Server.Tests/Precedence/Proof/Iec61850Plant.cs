using System.IO.Pipelines;
using Sep2.Iec61850;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>An IED that follows its schedules. The server's link signals when it has written them.</summary>
internal sealed class Iec61850Plant(ModelDevice device, ProofServer server) : LinkedPlant(device, server)
{
    private static readonly PlantModel Model = new() { Schedules = 2, Entries = 64 };

    private readonly PlantServer _ied = new(new() { Model = Model }, server.Rig.Clock);

    protected override string Link => """ "protocol": "iec61850", "pollSeconds": 86400""";

    protected override PlantCommands Commands =>
        new(
            Scheduled(ScheduleKind.SetPoint),
            Scheduled(ScheduleKind.Limit),
            Scheduled(ScheduleKind.LoadLimit),
            Scheduled(ScheduleKind.OnOff) != 0
        );

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        _ied.Dispose();
    }

    protected override Task ServeAsync(IDuplexPipe connection, CancellationToken stop) =>
        _ied.ServeAsync(connection, "server", cancel: stop);

    private double? Scheduled(ScheduleKind kind)
    {
        var now = Server.Rig.Clock.GetUtcNow();
        return ScheduleController.Output(_ied.Schedules, kind, now, now.AddMilliseconds(1)).FirstOrDefault()?.Value;
    }
}
