using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Sep2.Benchmarks;

/// <summary>What a poll of many events costs when it reads them first, and when none has changed.</summary>
internal sealed class OpenAdrCase
{
    private const int Sites = 100;
    private const int Rounds = 5;

    // The VTN holds each poll's first request, so that a poll runs only when it is measured.
    private readonly Channel<TaskCompletionSource> _waitingPolls = Channel.CreateUnbounded<TaskCompletionSource>();
    private string[] _events = [];

    public static async Task RunAsync(int count)
    {
        var vtn = new OpenAdrCase();
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        await using var app = builder.Build();
        app.Run(vtn.AnswerAsync);
        await app.StartAsync();
        using var server = await ServerProcess.StartAsync(
            $"--OpenAdr:vtn:Url={app.Urls.Single()}",
            "--OpenAdr:vtn:Version=3.1",
            "--OpenAdr:vtn:Group=area",
            "--OpenAdr:vtn:PollSeconds=1"
        );
        await vtn.MeasureAsync(server, count);
    }

    /// <summary>A day of quarter-hours for one site.</summary>
    private static string EventOf(int number, DateTimeOffset start) =>
        JsonSerializer.Serialize(
            new
            {
                id = $"{number}",
                programID = "p",
                targets = new[] { $"site-{number % Sites}" },
                payloadDescriptors = new[] { new { payloadType = "IMPORT_CAPACITY_LIMIT", units = "KW" } },
                intervalPeriod = new { start = start.AddDays(number / Sites), duration = "PT15M" },
                intervals = Enumerable
                    .Range(0, 96)
                    .Select(id => new
                    {
                        id,
                        payloads = new[]
                        {
                            new { type = "IMPORT_CAPACITY_LIMIT", values = new[] { 5 + ((number + id) % 20) } },
                        },
                    }),
            }
        );

    private async Task MeasureAsync(ServerProcess server, int count)
    {
        await server.PostAsync("groups", new { id = "area", primacy = 5 });
        var rows = Enumerable.Range(0, Sites).Select(site => $"site-{site},{site + 1:X40},area,csip-aus-1.2\n");
        await server.ImportAsync($"id,lfdi,groups,profile\n{string.Concat(rows)}");
        var poll = await _waitingPolls.Reader.ReadAsync();
        poll.SetResult();
        poll = await _waitingPolls.Reader.ReadAsync();
        var start = DateTimeOffset.UtcNow.AddHours(1);
        _events = [.. Enumerable.Range(0, count).Select(number => EventOf(number, start))];
        for (var round = 0; round <= Rounds; round++)
        {
            var (commits, bytes) = (await server.MetricAsync("sep2_store_commits_total"), server.StoreBytes());
            var (cpu, began) = (server.Process.TotalProcessorTime, DateTimeOffset.UtcNow);
            poll.SetResult();
            poll = await _waitingPolls.Reader.ReadAsync();
            await SettleAsync(server.Process);
            var cost = server.Process.TotalProcessorTime - cpu;
            var status = JsonElement.Parse(await server.SendAsync(HttpMethod.Get, "openadr/vtns")).GetProperty("items")[
                0
            ];
            var took = status.GetProperty("lastPoll").GetDateTimeOffset() - began;
            Console.WriteLine(
                $"  {(round == 0 ? "first poll    " : "unchanged poll")} of {count:N0} events: {took.TotalSeconds:F2} s, {cost.TotalSeconds:F2} s of CPU, "
                    + $"{await server.MetricAsync("sep2_store_commits_total") - commits:N0} commits, {server.StoreBytes() - bytes:N0} bytes{(round == 0 ? "" : " (target: 0 and 0)")}"
            );
        }

        poll.SetResult();
        _waitingPolls.Writer.Complete();
    }

    /// <summary>Orders follow a poll, so this waits until the server has next to nothing to do.</summary>
    private static async Task SettleAsync(Process server)
    {
        for (var watch = Stopwatch.StartNew(); watch.Elapsed < TimeSpan.FromSeconds(20); )
        {
            var before = server.TotalProcessorTime;
            await Task.Delay(1200);
            if (server.TotalProcessorTime - before < TimeSpan.FromMilliseconds(60))
            {
                return;
            }
        }
    }

    private async Task AnswerAsync(HttpContext http)
    {
        var isEvents = http.Request.Path == "/events";
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (!isEvents && _waitingPolls.Writer.TryWrite(turn))
        {
            await turn.Task.WaitAsync(http.RequestAborted);
        }

        int Number(string name) => int.Parse(http.Request.Query[name]!, CultureInfo.InvariantCulture);
        var page = isEvents ? _events.Skip(Number("skip")).Take(Number("limit")) : [];
        await http.Response.WriteAsync($"[{string.Join(',', page)}]");
    }
}
