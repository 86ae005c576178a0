using System.Text.Json.Nodes;
using Sep2.Field;
using Sep2.Fleet;

namespace Sep2Server.Commands;

internal static class DemoFiles
{
    private const string Id = "demo-firmware";

    /// <summary>The enterprise number that RFC 5612 sets aside for examples.</summary>
    private const uint ExamplePen = 32473;

    private const int Size = 600_000;

    public static async Task FurnishAsync(FleetApi api, DateTimeOffset started, CancellationToken cancel)
    {
        var file = new JsonObject
        {
            ["id"] = Id,
            ["type"] = "firmware",
            ["mfId"] = ExamplePen,
            ["mfModel"] = "Simulated battery",
            ["mfVer"] = "2.1",
            ["devices"] = new JsonArray("demo-sep2-1", "demo-sep2-4"),
            ["activateTime"] = started.AddMinutes(2).Rfc3339(),
        };
        if (await api.CreateAsync("/files", file, cancel))
        {
            await api.UploadAsync($"/files/{Id}/content", new byte[Size], cancel);
        }
    }
}
