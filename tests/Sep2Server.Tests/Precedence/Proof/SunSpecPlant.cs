using System.IO.Pipelines;
using Sep2.SunSpec;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A battery inverter behind SunSpec registers. The server's link signals when it has written them.</summary>
internal sealed class SunSpecPlant(ModelDevice device, ProofServer server) : LinkedPlant(device, server)
{
    private readonly SunSpecImage _image = new(
        new(new("Example", "Battery"), MemoryInverter.RatingsOf(device)) { Modes = MemoryInverter.PowerModes },
        server.Rig.Clock
    );

    public override bool ReportsRatings => true;

    protected override string Link =>
        $""" "protocol": "sunspec", "revertSeconds": 43200, "pollSeconds": {ModelFleet.Tick}""";

    protected override PlantCommands Commands => MemoryInverter.CommandsOf(_image.Controls, Device);

    protected override Task ServeAsync(IDuplexPipe connection, CancellationToken stop) =>
        ModbusServer.ServeAsync(connection, _ => _image, stop);
}
