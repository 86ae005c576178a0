using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The files that a device is to load, their content, and its FileStatus.</summary>
internal sealed class FileFunctionSet(
    OfferedFiles files,
    FileStatuses statuses,
    FileDownloads downloads,
    PollRates rates
) : IFunctionSet
{
    public const string Segment = "file";

    public static void AddServices(IServiceCollection services) =>
        services.AddSingleton<OfferedFiles>().AddSingleton<FileStatuses>().AddSingleton<FileDownloads>();

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        var (list, file) = device.List(Segment, typeof(SepFile), files);
        list.Polled(rates.Of(PolledResource.FileList)).When(EndDevices.IsEnabledDer);
        AssignmentFunctionSet.Offer(root, list, Segment, files.HasAny);
        file.Add(OfferedFiles.ContentSegment, new(typeof(FileContent), (at, _) => new(at.Subject.Content)))
            .Streamed(downloads.AnswerAsync);

        device
            .Single("fs", FileStatuses.Show)
            .When(EndDevices.IsEnabledDer)
            .LinkedWhen(files.HasAny)
            .Polled(rates.Of(PolledResource.FileList))
            .Takes<FileStatus>(Methods.Put, statuses.PutAsync);

        // The EndDevice gains its FileStatusLink with the first file.
        device.Subscribed(at => files.HasAny(at) ? Segment : "");
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        if (commit.WritesOf<HostedFile>().Any())
        {
            affected.AddAll();
        }
    }
}
