/** The classes of Qt and wxWidgets whose objects a parent frees, and those that never have one. */
import { QT, table, WX } from './table';

/**
 * `parent` says when a new object has an owner: where its constructor is `given` one, `always`, or `never`. A class
 * without a row may join whatever it is given, and so may any object that unknown code gets later.
 */
export const PARENTS = table<{ readonly parent: 'given' | 'always' | 'never' }>(
  [
    `QObject QTimer QThread QProcess QFile QSettings QAction QShortcut QWidget QDialog QMainWindow QFrame QLabel
     QPushButton QLineEdit QTextEdit QCheckBox QComboBox QMenu QMessageBox QFileDialog QBoxLayout QHBoxLayout
     QVBoxLayout QGridLayout QFormLayout QTcpSocket QTcpServer QUdpSocket QNetworkAccessManager QGraphicsScene`,
    { parent: 'given' },
    `${QT}/objecttrees.html`,
  ],
  [
    'QImage QPixmap QIcon QColor QFont QPen QBrush QPoint QPointF QRect QRectF QSize QStringList QDateTime QUrl',
    { parent: 'never' },
    `${QT}/implicit-sharing.html`,
  ],
  [
    'wxWindow wxPanel wxButton wxStaticText wxTextCtrl wxCheckBox wxChoice wxListBox wxNotebook',
    { parent: 'given' },
    `${WX}/overview_windowdeletion.html`,
  ],
  ['wxFrame wxDialog', { parent: 'always' }, `${WX}/overview_windowdeletion.html`],
  ['wxString wxBitmap wxImage wxColour wxPen wxBrush wxFont wxPoint wxSize wxRect', { parent: 'never' }, WX],
);
