using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>
/// Loads the newest file of each type for one model, activates it at its time, and puts its FileStatus. Each poll loads
/// one range, so that the poll of the controls never waits for more than that.
/// </summary>
/// <param name="folder">Null drops the bytes, as a simulated device does.</param>
internal sealed partial class FileFollower(FollowerContext context, string mfModel, FileFolder? folder) : IFollower
{
    public const int RangeBytes = 256 * 1024;

    private const string Saved = "files";
    private const int RetrySeconds = 30;

    private List<FileLoad> _loads = context.Load<List<FileLoad>>(Saved) ?? [];
    private TimeSpan _rate = Wire.Rate(null);

    public string Name => "Loading files";

    private long Now => context.Clock.Now.ToUnixTimeSeconds();

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        try
        {
            await ReadListAsync(server, cancel);
            if (_loads.Find(load => load.NeedsContent() && load.NextAttempt <= Now) is { } due)
            {
                Replace(await LoadRangeAsync(server.Http, due, cancel));
            }
        }
        finally
        {
            // The list comes first, since the time may have been put off. But a file also activates without the server.
            ActivateWhatIsDue();
        }

        await ReportAsync(server, cancel);
        var wait = _loads.Min(load => load.DueAt()) - Now;
        return wait < _rate.TotalSeconds ? TimeSpan.FromSeconds(Math.Max(0, wait.Value)) : _rate;
    }

    private static SepFile NewestOf(IEnumerable<SepFile> files) =>
        files.OrderByDescending(file => Version.TryParse(file.MfVer, out var version) ? version : null).First();

    // The server's text must not choose a path.
    private static string NameOf(SepFile file) =>
        $"{Convert.ToHexString(file.Type).PadLeft(4, '0')}-"
        + string.Concat(
            file.MfVer.Take(32)
                .Select(character => char.IsAsciiLetterOrDigit(character) || character == '.' ? character : '_')
        );

    private static ushort Counted(ushort count) => (ushort)Math.Min(count + 1, ushort.MaxValue);

    [LoggerMessage(3341, LogLevel.Information, "File {Name}: {State}")]
    private static partial void LogState(ILogger log, string name, FileState state);

    private async Task ReadListAsync(ServerView server, CancellationToken cancel)
    {
        List<FileList> lists = [];
        foreach (var href in server.Links(assignment => assignment.FileListLink))
        {
            lists.Add(await server.Http.ListAsync<FileList, SepFile>(href, page => page.File, cancel));
        }

        _rate = Wire.Rate(lists.Min(list => list.PollRate));
        var loads = lists
            .SelectMany(list => list.File)
            .Where(file => file.MfModel == mfModel && file.LFDI?.SequenceEqual(server.Enrolment.Lfdi) != false)
            .GroupBy(file => Convert.ToHexString(file.Type).TrimStart('0'))
            .Select(ofType => LoadOf(NewestOf(ofType)))
            .ToList();
        foreach (var withdrawn in _loads.Where(known => !loads.Exists(load => load.Href == known.Href)))
        {
            OnDisk(() => folder?.Abandon(withdrawn.Name));
        }

        Keep(loads);
    }

    private FileLoad LoadOf(SepFile file)
    {
        var href = file.Href ?? file.FileURI;
        var load = _loads.Find(known => known.Href == href)
            ?? new(href, file.FileURI, NameOf(file), file.Size, FileState.Loading, Now);
        return load.ActivateTime == file.ActivateTime
            ? load
            : load with
            {
                ActivateTime = file.ActivateTime,
                IsReported = false,
            };
    }

    private async Task<FileLoad> LoadRangeAsync(Sep2Http http, FileLoad load, CancellationToken cancel)
    {
        var retry = load with { NextAttempt = Now + RetrySeconds, IsReported = false };
        try
        {
            var length = Math.Min(RangeBytes, load.Size - load.Loaded);
            var bytes = length == 0 ? [] : await http.FetchRangeAsync(load.Uri, load.Loaded, length, cancel);
            if (!OnDisk(() => folder?.Write(load.Name, load.Loaded, bytes)))
            {
                return retry.In(FileState.LoadFailed, Now) with { Loaded = 0 };
            }

            // The standard leaves the form of a signature to the manufacturer, so we have none to verify.
            var next = load with { Loaded = load.Loaded + length };
            next = next.In(next.Loaded == load.Size ? FileState.Waiting : FileState.Loading, Now);
            return next with { IsReported = next.IsReported && next.LoadPct() / 10 == load.LoadPct() / 10 };
        }
        catch (ClientException e) when (e.Status == 503)
        {
            return retry with { BusyAnswers = Counted(load.BusyAnswers) };
        }
        catch (ClientException e)
        {
            context.Complain($"The file {load.Name} cannot be loaded, and will be tried again. {e.Message}");
            return retry.In(FileState.LoadFailed, Now) with { FailedRequests = Counted(load.FailedRequests) };
        }
    }

    private void ActivateWhatIsDue()
    {
        foreach (var load in _loads.FindAll(load => load.State == FileState.Waiting && load.ActivateTime <= Now))
        {
            Replace(
                load.In(OnDisk(() => folder?.Activate(load.Name)) ? FileState.Active : FileState.ActivationFailed, Now)
            );
        }
    }

    private async Task ReportAsync(ServerView server, CancellationToken cancel)
    {
        if (server.Enrolment.Device.FileStatusLink?.Href is not { } href)
        {
            return;
        }

        foreach (var load in _loads.FindAll(load => !load.IsReported))
        {
            var status = new FileStatus
            {
                ActivateTime = load.ActivateTime,
                FileLink = new() { Href = load.Href },
                LoadPercent = load.LoadPct(),
                NextRequestAttempt = load.NeedsContent() ? Math.Max(load.NextAttempt, Now) : 0,
                Request503Count = load.BusyAnswers,
                RequestFailCount = load.FailedRequests,
                Status = (byte)load.State,
                StatusTime = load.Since,
            };
            await server.Http.PutAsync(href, status, cancel);
            Replace(load with { IsReported = true });
        }
    }

    private void Replace(FileLoad load)
    {
        if (_loads.Find(known => known.Href == load.Href)?.State != load.State)
        {
            LogState(context.Log, load.Name, load.State);
        }

        Keep(_loads.ConvertAll(known => known.Href == load.Href ? load : known));
    }

    private void Keep(List<FileLoad> loads)
    {
        if (!loads.SequenceEqual(_loads))
        {
            _loads = loads;
            context.Save(Saved, loads);
        }
    }

    /// <returns>Whether it worked. A full disk must not stop the device from being driven.</returns>
    private bool OnDisk(Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            context.Complain($"A file cannot be kept. {e.Message}");
            return false;
        }
    }
}
