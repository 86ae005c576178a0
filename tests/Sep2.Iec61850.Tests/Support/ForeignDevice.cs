namespace Sep2.Iec61850.Tests;

/// <summary>Serves any model. It takes every write, and its schedules change state without looking at their content.</summary>
internal sealed class ForeignDevice : IIedLogic, IDisposable
{
    public ForeignDevice(IedModel model) => Server = new(model, this, Clock, 10);

    public FakeTimeProvider Clock { get; } = new(Noon.AddSeconds(40));

    public IedServer Server { get; }

    public List<string> Operated { get; } = [];

    public Task<IedClient> ConnectAsync(int pduSize = 65000)
    {
        var wire = new Wire();
        _ = Server.ServeAsync(wire.Server, new("client", false, new(null, Clock)), null, default);
        return IedClient.ConnectAsync(wire.Client, new() { MaxPduSize = pduSize }, Clock);
    }

    public async Task<PlantClient> DriveAsync(PlantClientOptions? options = null)
    {
        var client = await ConnectAsync();
        return await PlantClient.OpenAsync(client, await client.DiscoverAsync(), options ?? new());
    }

    public string this[string item]
    {
        get => Server.Get(Name(item))!.ToString();
        set => Server.Update(store => store.Set(Name(item), Server.Model.TypeOf(Name(item))!.Parse(value)));
    }

    public Task<Refusal?> WriteAsync(ObjectName name, MmsValue value, Peer peer)
    {
        Server.Update(store => store.Set(name, value));
        return Task.FromResult<Refusal?>(null);
    }

    public Task<Refusal?> OperateAsync(ObjectName control, MmsValue value, Peer peer)
    {
        Operated.Add($"{control.Node} {control.Last}");
        this[$"{control.Node}$ST$SchdSt$stVal"] = control.Last switch
        {
            "VldReq" => "2",
            "EnaReq" => "4",
            _ => "1",
        };
        return Task.FromResult<Refusal?>(null);
    }

    public void Dispose() => Server.Dispose();

    private ObjectName Name(string item) => new(Server.Model.LogicalDevices[0].Name, item);
}
