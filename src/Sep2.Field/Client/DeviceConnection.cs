using Sep2.SunSpec;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <param name="Transport">Disposed of when the device fails.</param>
public sealed record DeviceConnection(IDerDevice Device, IAsyncDisposable? Transport = null)
{
    /// <param name="map">Null for a SunSpec device.</param>
    public static async Task<DeviceConnection> OpenAsync(
        HostPort address,
        byte unit,
        RegisterMap? map,
        SunSpecOptions options,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        var connection = await SocketConnection.ConnectAsync(address, clock, cancel);
        var transport = new Modbus(new(connection, clock), connection);
        try
        {
            return new(
                map is null
                    ? await SunSpecDevice.DiscoverAsync(transport.Client, unit, options, cancel)
                    : new MappedDevice(transport.Client, unit, map, options),
                transport
            );
        }
        catch
        {
            await transport.DisposeAsync();
            throw;
        }
    }

    private sealed record Modbus(ModbusClient Client, SocketConnection Connection) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            await Client.DisposeAsync();
            await Connection.DisposeAsync();
        }
    }
}
