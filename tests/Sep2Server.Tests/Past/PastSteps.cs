using Microsoft.Extensions.DependencyInjection;
using Microsoft.VisualBasic.FileIO;
using Sep2.Fleet;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Past;

internal static class PastSteps
{
    public static async Task DeleteAsync(this Rig rig, string path) =>
        (await rig.Api.SendAsync("DELETE", path)).Expect(204);

    /// <summary>The cells of some columns of an export, as a text for each row.</summary>
    public static async Task<List<string>> ColumnsAsync(this Rig rig, string path, params string[] columns)
    {
        using var parser = new TextFieldParser(new StringReader(string.Join('\n', await rig.CsvAsync(path))))
        {
            Delimiters = [","],
        };
        var header = parser.ReadFields()!;
        var rows = new List<string>();
        while (parser.ReadFields() is { } cells)
        {
            rows.Add(
                string.Join(
                    ' ',
                    columns.Select(column => cells[Array.IndexOf(header, column)] is { Length: > 0 } cell ? cell : "-")
                )
            );
        }

        return rows;
    }

    /// <summary>Restarts the server so many days later, and lets all expire that is due by then.</summary>
    public static async Task<RetentionReport> AgeAsync(this Rig rig, int days)
    {
        await rig.JumpAsync(days);
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Archive(new RetentionMark(change.Time)));
        return await rig.Services.GetRequiredService<Retention>().RunAsync(default);
    }

    public static async Task JumpAsync(this Rig rig, int days)
    {
        await rig.StopAsync();
        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(days));
        await rig.LaunchAsync();
        await rig.Services.GetRequiredService<Transitions>().RecordDueAsync();
    }
}
