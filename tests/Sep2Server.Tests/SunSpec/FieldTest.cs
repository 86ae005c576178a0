using Sep2.Field;
using Sep2.Pki;
using Sep2.SunSpec;
using Sep2.SunSpec.Tests;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2Server.Tests.Links;

namespace Sep2Server.Tests;

public enum Via
{
    Link,
    Client,
}

/// <summary>Drives Modbus registers as the device <c>plant</c>, through a link or through the 2030.5 client.</summary>
public abstract class FieldTest : LinkTest
{
    private const int PollSeconds = 10;

    private readonly LogRecorder _log = new();
    private TranslatorOptions? _client;
    private Translator? _translator;

    internal Task DriveAsync(Via via, FieldDevice device, SunSpecOptions? options = null) =>
        DriveAsync(via, new FieldBus(device), options);

    internal async Task DriveAsync(Via via, FieldBus bus, SunSpecOptions? options = null)
    {
        await StartAsync();
        var address = Own(
            new SocketListener(
                AnyPort,
                bus.ServeAsync,
                Rig.Clock,
                Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance
            )
        ).Address;
        await (
            via == Via.Link ? StartLinkAsync(address, options ?? new()) : StartClientAsync(address, options ?? new())
        );
    }

    /// <summary>Restarts whichever of the two drives the device.</summary>
    internal async Task RestartDriverAsync()
    {
        if (_client is null)
        {
            await Rig.RestartAsync();
            await OnlineAsync();
            return;
        }

        await (_translator?.DisposeAsync() ?? default);
        _translator = Own(new Translator(_client, Rig.Clock, _log));
        await _translator.StepAsync();
    }

    /// <summary>Gives a control, and waits for its delivery to reach the state.</summary>
    internal async Task<string> OrderAsync(string modes, string state = "started")
    {
        var control = await ControlAsync(86_400, modes);
        await StepClientAsync();
        await DeliveredAsync(control, state);
        return control;
    }

    internal async Task CancelAsync(string control)
    {
        await Rig.Api.CancelAsync(control);
        await StepClientAsync();
        await DeliveredAsync(control, "cancelled");
    }

    /// <summary>Lets one poll come, and waits for its readings, unless it is known to yield none.</summary>
    internal async Task PollAsync(bool yields = true)
    {
        var before = (await ValuesAsync()).Count;
        Rig.Pass(PollSeconds);
        await (_translator?.StepAsync() ?? Task.CompletedTask);
        await UntilAsync(true, async () => !yields || (await ValuesAsync()).Count > before);
    }

    /// <summary>Each mode is compared with the device once a minute.</summary>
    internal async Task PassMinutesAsync(int minutes)
    {
        for (var poll = 0; poll < minutes * 60 / PollSeconds; poll++)
        {
            await PollAsync();
        }
    }

    /// <summary>Waits for a note or an error of the link, or for a line in the client's log.</summary>
    internal Task SaidAsync(string part) =>
        _client is not null
            ? _log.WaitForAsync(part)
            : UntilAsync(part, async () =>
                $"{await Rig.Api.GetAsync("/devices/plant")}" is var device
                && device.Contains(part, StringComparison.Ordinal)
                    ? part
                    : device
            );

    /// <summary>A link follows an order at once, and the client at its next poll.</summary>
    internal Task StepClientAsync() => _translator is null ? Task.CompletedTask : PollAsync(yields: false);

    internal Task<JsonNode> VoltVarCurveAsync(string fields = "") =>
        Rig.Api.CreateAsync(
            "/curves",
            $$"""{"id": "vv", "mode": "voltVar", {{fields}} "points": [{"x": 92, "y": 44}, {"x": 98, "y": 0}, {"x": 102, "y": 0}, {"x": 108, "y": -44}]}"""
        );

    internal Task<List<double?>> ValuesAsync(string query = "quantity=w") =>
        Rig.Api.ValuesAsync("plant", $"{query}&to={Rig.In(60)}");

    private async Task StartLinkAsync(HostPort address, SunSpecOptions options)
    {
        var link = new JsonObject
        {
            ["protocol"] = "sunspec",
            ["address"] = $"{address}",
            ["meterUnit"] = options.MeterUnit,
            ["meterIndex"] = options.MeterIndex,
            ["meterPositiveIsExport"] = options.MeterPositiveIsExport,
        };
        await AddAsync(link.ToJsonString()[1..^1], ratings: "");
        await OnlineAsync();
    }

    private async Task StartClientAsync(HostPort address, SunSpecOptions options)
    {
        var credential = Rig.Pki.Issue("device", "plant");
        await Rig.Api.CreateAsync(
            "/devices",
            $$"""{"id": "plant", "groups": ["vpp"], "sfdi": "{{credential.Certificate.Lfdi.Sfdi}}", "profile": "csip-aus-1.3", "pollRate": {{PollSeconds}}, "postRate": {{PollSeconds}}}"""
        );
        var server = new ServerAddress(new($"https://{Rig.AddressOf("Devices:Listen")}/sep2/dcap"))
        {
            Tls = new TlsSettings(credential, new DeviceValidator(Rig.Pki.LoadDeviceTrust(), Rig.Clock), Rig.Clock)
            {
                Ciphers = TlsCiphers.Ccm8,
            },
        };
        _client = new(server, cancel => DeviceConnection.OpenAsync(address, 1, null, options, Rig.Clock, cancel))
        {
            StateFolder = Rig.Folder["client"],
        };
        await RestartDriverAsync();
    }
}
