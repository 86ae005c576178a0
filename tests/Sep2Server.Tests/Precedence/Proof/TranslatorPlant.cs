using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Field;
using Sep2.Tls;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>An inverter behind our own 2030.5 client.</summary>
internal sealed class TranslatorPlant : PollingPlant
{
    private readonly MemoryInverter _inverter;
    private readonly Translator _translator;

    public TranslatorPlant(ModelDevice device, ProofServer server, string profile)
        : base(device, server, profile, dropsEvents: profile != "csip-2023")
    {
        var rig = server.Rig;
        var address = new ServerAddress(new($"https://{rig.AddressOf("Devices:Listen")}/sep2/dcap"))
        {
            Tls = new TlsSettings(server.IdentityOf(device.Id).Credential, server.DeviceValidator, rig.Clock),
        };
        _inverter = new(device);
        _translator = new(
            new(address, _ => Task.FromResult(new DeviceConnection(_inverter))),
            rig.Clock,
            NullLogger.Instance
        );
    }

    public override bool ReportsRatings => true;

    public override async Task CheckAsync(int now)
    {
        await _translator.StepAsync();
        if (Expectations.FirstOrDefault(expected => expected.Time == now) is { } expected)
        {
            Compare(expected, WattsUnder(_inverter.Commands), _inverter.Commands);
        }
    }

    public override ValueTask DisposeAsync() => _translator.DisposeAsync();

    protected override async Task ReadListsAsync()
    {
        ServerSideOf(_translator).PollNow();
        await _translator.StepAsync();
        Assert.True(_translator.IsOnline, $"The poll of {Device.Id} failed.");
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_server")]
    private static extern ref ServerSide ServerSideOf(Translator translator);
}
