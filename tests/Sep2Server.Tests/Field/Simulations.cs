using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

internal static class Simulations
{
    /// <summary>The test moves the clock, and steps.</summary>
    public static async Task<Simulation> StartAsync(SocketRig rig, SimulationOptions options)
    {
        var server = new SimulatedServer(
            new($"http://{rig.AddressOf("Admin:Listen")}/api/v1"),
            () => File.ReadAllText(rig.Folder["admin.token"]).Trim(),
            new($"https://{rig.AddressOf("Devices:Listen")}/sep2/dcap"),
            HostPort.Of(rig.AddressOf("Tunnels:default:Listen")),
            rig.Pki
        );
        var simulation = new Simulation(options with { Server = server, IsStepped = true }, rig.Clock, rig.Log);
        try
        {
            await simulation.StartAsync(default);
            return simulation;
        }
        catch
        {
            await simulation.DisposeAsync();
            throw;
        }
    }
}
