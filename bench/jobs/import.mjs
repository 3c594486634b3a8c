// The whole process is timed, so this is all that the job does.
import 'partfile';
