namespace Sep2.Benchmarks.State;

/// <summary>An open page of the console. Like the browser, it looks once a second, and fetches the page if an event has come or its time is up.</summary>
internal sealed class ConsoleWindow(ServerProcess server, Tally tally, string path, int everySeconds)
{
    private readonly Figures _milliseconds = [];
    private volatile bool _hasNews;

    public async Task FollowAsync(CancellationToken stop)
    {
        var listening = ListenAsync(stop);
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        for (var due = 0.0; await timer.WaitForNextTickAsync(CancellationToken.None) && !stop.IsCancellationRequested; )
        {
            var asked = UnixTime.Now;
            if (_hasNews || asked >= due)
            {
                _hasNews = false;
                due = asked + everySeconds;
                await tally.TryAsync($"the page {path}", () => server.SendAsync(HttpMethod.Get, path));
                _milliseconds.Add(1000 * (UnixTime.Now - asked));
                tally.NoteIfLate($"the page {path}", asked);
            }
        }

        await listening;
    }

    public void Print()
    {
        if (_milliseconds.Count > 0)
        {
            Console.WriteLine(
                $"  the console's {path} was fetched {_milliseconds.Count:N0} times, in {_milliseconds.Show("N0")} ms"
            );
        }
    }

    private async Task ListenAsync(CancellationToken stop)
    {
        try
        {
            await using var events = await server.OpenAsync("events?readings=false");
            var buffer = new byte[64 << 10];
            while (await events.ReadAsync(buffer, stop) > 0)
            {
                _hasNews = true;
            }

            tally.Note(Trouble.Refused, "the console's event stream ended", path);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The window is closed.
        }
        catch (Exception failure) when (failure is IOException or HttpRequestException)
        {
            tally.Note(Trouble.Refused, "the console's event stream failed", failure.Message);
        }
    }
}
