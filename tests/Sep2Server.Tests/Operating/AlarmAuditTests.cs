using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin;
using Sep2.Fleet;

namespace Sep2Server.Tests.Operating;

/// <summary>The audit entries of the server's own alarms outlast a store that takes no writes.</summary>
public sealed class AlarmAuditTests : IAsyncLifetime
{
    private readonly StoreOutage _outage = new();
    private readonly SocketRig _rig = SocketRig.Create();

    public async ValueTask InitializeAsync()
    {
        _rig.Adjust = _outage.AddTo;
        await _rig.LaunchAsync();
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task An_alarm_that_was_raised_during_an_outage_is_stored_before_its_clearing()
    {
        var alarms = _rig.Services.GetRequiredService<ServerAlarms>();

        _outage.IsOn = true;
        await alarms.SetAsync("test", "It is wrong.");
        _outage.IsOn = false;
        await alarms.SetAsync("test", null);

        Assert.Equal(
            ["alarm.raised", "alarm.cleared"],
            (await AlarmEntriesAsync()).Select(entry => (string?)entry["action"])
        );
    }

    [Fact]
    public async Task An_alarm_of_the_PKI_is_stored_after_an_outage()
    {
        var good = File.ReadAllText(_rig.Folder["pki/server.crt"]);

        _outage.IsOn = true;
        File.WriteAllText(_rig.Folder["pki/server.crt"], "No certificate");
        await _rig.Services.GetRequiredService<PkiWatch>().SyncAsync();
        _outage.IsOn = false;
        File.WriteAllText(_rig.Folder["pki/server.crt"], good);

        Assert.Contains("stored late", (string?)(await AlarmEntriesAsync())[0]["detail"], StringComparison.Ordinal);
    }

    // A stop stores all that waits.
    private async Task<List<JsonNode>> AlarmEntriesAsync()
    {
        await _rig.RestartAsync();
        return (await _rig.Api.ItemsAsync("/audit")).FindAll(entry =>
            $"{entry["action"]}".StartsWith("alarm.", StringComparison.Ordinal)
        );
    }
}
