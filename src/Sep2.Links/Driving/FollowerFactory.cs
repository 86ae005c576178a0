namespace Sep2.Links;

internal sealed class FollowerFactory(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    Timelines timelines,
    ModeSupport support,
    SeriesQueries history,
    EnvelopeOptions envelopes,
    TimeProvider clock
)
{
    public Follower Create(LinkedDevice device, IDeviceSession session) =>
        new(
            device,
            session,
            controlIndex,
            scheduleIndex,
            seriesIndex,
            programIndex,
            timelines,
            support,
            history,
            envelopes,
            clock
        );
}
